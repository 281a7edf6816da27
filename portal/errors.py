class Refused(Exception):
    """An action breaks a rule, and nothing was saved.

    The message is for the user: it names the cause and the remedy.
    """
