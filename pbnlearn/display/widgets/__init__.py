"""The stepper, quizzes and interactive toys, as live widgets and as HTML that needs no kernel."""
