"""`railclear wire`: the heights at which a contact wire may hang."""
