"""From a URL or a form to a method's arguments, and the form fields that offer them."""
