"""What instruments do to find a line's faults. The benchmark sets them beside `detect_line`."""
