"""Lets tests share the engine's answers, where they ask it the very same question."""

import copy
import hashlib
import io
import pickle


def _fingerprint(arguments):
    """Of the values alone: a function among them only reports progress."""
    pickler = pickle.Pickler(written := io.BytesIO())
    pickler.fast = True  # equal values give equal bytes, whether or not they are one object
    pickler.dump({name: value for name, value in arguments.items() if not callable(value)})
    return hashlib.sha256(written.getvalue()).digest()


def remembering(function):
    """The engine is seeded, so equal arguments give equal answers. Any others are worked out anew."""
    answers = {}

    def remembered(*arguments, **keywords):
        key = _fingerprint(dict(enumerate(arguments)) | keywords)
        if key not in answers:
            answers[key] = function(*arguments, **keywords)
        return copy.deepcopy(answers[key])

    return remembered
