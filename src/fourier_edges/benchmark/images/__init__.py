"""The image sweep: `detect_image` against reconstruction followed by Canny's detector."""
