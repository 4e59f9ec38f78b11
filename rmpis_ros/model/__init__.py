"""What the user declares: classes, penalties and sensors; reading and writing it."""
