"""What the user declares: classes, penalties and sensors; reading it; fitting it."""
