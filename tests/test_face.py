import riskmap


def test_every_public_name_resolves():
    assert all(callable(getattr(riskmap, name)) for name in riskmap.__all__)
