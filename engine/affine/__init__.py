"""The paper's parts: PARC, the preference LP, the max-box and Hamming terms, and its initial designs."""
