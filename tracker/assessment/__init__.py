"""The steps that kinds of study share: pushovers, histories, limit states, fits and risk."""
