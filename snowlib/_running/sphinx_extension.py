"""What the book needs of Sphinx beyond the settings in _config.yml."""

import ast
import re
from typing import Any

from docutils import nodes
from myst_nb.core.execute.inline import ModifiedNotebookClient
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform

from snowlib._running.execution import OwnKernel


class PlainInlineValues(SphinxPostTransform):
    """Show an {eval} result as prose: 0.5 for np.float64(0.5), and text without its quotes."""

    default_priority = 100

    def run(self, **kwargs: Any) -> None:
        for node in list(self.document.findall(nodes.inline)):
            if "text_plain" in node["classes"]:
                text = re.sub(r"^np\.\w+\((.*)\)$", r"\1", node.astext())
                if re.fullmatch(r"""(['"]).*\1""", text):
                    text = str(ast.literal_eval(text))
                node.replace_self(nodes.inline(text, text))
                node["classes"].clear()


def setup(app: Sphinx) -> dict[str, bool]:
    ModifiedNotebookClient.kernel_manager_class = OwnKernel  # myst-nb has no setting for it
    app.add_post_transform(PlainInlineValues)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
