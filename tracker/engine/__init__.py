"""Plans, evaluates, resumes and reruns a study. It knows no kind of study."""
