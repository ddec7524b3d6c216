"""What the residuals and the roots say of a fit."""
