def finished(batch):
    batch.wait()
    assert (batch.error, len(batch.results)) == ("", batch.total)
    return batch.results
