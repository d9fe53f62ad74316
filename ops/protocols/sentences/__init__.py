"""What a message says, in a few words that are alike in every protocol: "fill 100 at 99.50".

Each protocol has a module here, which its descriptor names as `sentence`.
"""
