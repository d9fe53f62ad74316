"""The names that the standard gateway's orders and reports need."""


class OrderTags:
    pass


class OrderTypes:
    pass
