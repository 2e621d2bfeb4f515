"""The numbers of many runs in; effects, verdicts and findings out."""
