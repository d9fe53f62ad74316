"""The dialect of FIX that Euronext's CCG speaks."""
