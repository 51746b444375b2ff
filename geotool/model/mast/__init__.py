"""The far ends of the links from one mast: their cells, their least masts and their fading."""
