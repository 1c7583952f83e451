"""The workbench: an application that goes from an uploaded file to saved rules, without code.

``app`` lays it out. The data pass through ``upload``, ``inputs`` (as ``settings`` says),
``previews``, ``methods``, ``runner`` and ``outputs``, in that order.
"""
