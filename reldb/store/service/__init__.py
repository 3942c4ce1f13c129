"""What the web service stores: its tokens and the reports that were issued."""
