"""The engine can be tested, and so changed, without the app."""

import grimp


def test_the_engines_tests_import_nothing_from_the_app():
    graph = grimp.build_graph("tests.engine", "tests.support", "facetwise.app", cache_dir=None)
    assert graph.chain_exists("tests.support", "facetwise.app", as_packages=True), "imports of the app go unseen"
    assert graph.find_shortest_chains("tests.engine", "facetwise.app") == set()
