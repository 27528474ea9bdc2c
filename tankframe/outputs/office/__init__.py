"""The Word and Excel forms of a document."""
