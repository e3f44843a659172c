"""Problems whose answers are known, and simulated people who answer questions about them."""
