"""The HTML behind reports and notebook displays."""
