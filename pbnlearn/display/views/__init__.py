"""The views: functions that turn the steps of an algorithm into a picture and a sentence.

A view takes the list of steps so far and returns a ``Frame`` for the last of them. ``registry``
says which view draws which class of step.
"""
