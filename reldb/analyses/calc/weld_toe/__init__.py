"""The least radius of a weld's toe that will bear a number of pressure cycles."""

# In the order in which `least_toe_radius` takes them.
SHAPE_KEYS = ("edge_offset", "ovality", "weld_half_width")
