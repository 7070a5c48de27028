"""What the commands share to show their results: words, figures and pages."""
