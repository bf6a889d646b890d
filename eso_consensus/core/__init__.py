"""The protocol of Ran and Xie, on arrays. It needs only NumPy, and nothing else of ours.

Start with `protocol.py`, which has the loop. Each of its steps has a file:

    observer.py   estimates an output's derivatives, and all that is unknown of its dynamics
    law.py        forms the value s on which the agents agree, and the input u
    codec.py      turns s into symbols, and symbols into ξ
    coupling.py   turns the neighbours' ξ into the consensus error w
    links.py      joins the last two over a graph

Our extensions in this folder are marked as such: offsets, ratios and a rough input gain, a pinned
reference, an adaptive scale, and the law in `resilient.py`. All others are in `agent/`.
"""
