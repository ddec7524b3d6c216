"""The classes that users call: `CVAR`, `Fit`, `I2Fit` and `Process`."""
