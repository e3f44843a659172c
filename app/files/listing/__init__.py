"""Tables that are part of a definition: the descriptors of labels, and a list of candidates."""
