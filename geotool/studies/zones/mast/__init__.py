"""From one mast, where can a link go?"""
