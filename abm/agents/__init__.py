"""The Mesa agents. People, families and firms are views on the engine's columns, made when asked for."""
