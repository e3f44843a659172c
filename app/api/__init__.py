"""The JSON API. Its routes, parameters and fields are public: a later release may only add to them."""
