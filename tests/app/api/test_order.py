"""A study of preferences in which every candidate has been shown, but the order is still open."""

from tests.support.studies import answer, ask, ok, read, values_of


def test_two_unconnected_pairs_from_a_file_go_on_until_the_order_is_settled(client):
    table = {"file": ("pairs.csv", b"winner k,loser k\nA,B\nC,D\n")}
    study = ok(client.post("/api/studies/from-file", files=table), 201)["study"]["id"]
    pairs = []
    while questions := ask(client, study):
        a, b = (values["k"] for values in values_of(questions[0]))
        # To the judge, two samples that never met are an ordinary question.
        page = client.get(f"/studies/{study}/answer").text
        assert (questions[0]["repeat"], 'value="tie"' in page, "A second look" in page) == (False, True, False)
        pairs.append({a, b})
        answer(client, study, questions[0]["id"], choice="a" if a < b else "b")
    assert {"B", "C"} in pairs
    ended = read(client, study)
    assert (ended["state"], ended["best"]["values"]) == ("exhausted", {"k": "A"})
