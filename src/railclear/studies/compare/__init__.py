"""What has changed between two checks of one structure."""
