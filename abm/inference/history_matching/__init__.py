"""The calibration of settings that the user names, by history matching with an emulator."""
