"""The theta SDP: its formulations, its engines and the certificate of its bound."""
