"""The least radius of a weld's toe that will bear a number of pressure cycles."""
