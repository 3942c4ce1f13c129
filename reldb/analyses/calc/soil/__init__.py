"""The strength and stiffness of a buried pipe on uneven soil."""
