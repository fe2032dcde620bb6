"""Figures. All share the style in `style`."""
