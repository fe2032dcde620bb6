import pytest


@pytest.fixture
def write(tmp_path):
    """Save text (as UTF-8) or bytes, and return the path."""

    def save(content, name="ties.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    """Save sheets given as {title: rows}, and return the path."""
    import openpyxl

    def save(sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(list(row))
        book.save(tmp_path / "ties.xlsx")
        return tmp_path / "ties.xlsx"

    return save
