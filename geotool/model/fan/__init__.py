"""The links from one mast to many far ends, and whether an application for each would be granted."""
