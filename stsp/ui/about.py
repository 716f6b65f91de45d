"""What this is, in one line and in a few more."""

import streamlit as st

_ABOUT = """
**stsp** plans routes on real streets. Choose a depot and some stops, and it finds the best legal
route, says whether that is proved, and shows how often each street is driven.

It implements *Compact Formulations of the Steiner Traveling Salesman Problem and Related Problems*,
by Adam N. Letchford, Saeideh D. Nasiri and Dirk Oliver Theis (preprint, 2012), corrected for
one-way streets, and adds turn rules and fleets.

- **Plan** solves your stops, and **Depots** asks where to start from.
- **Formulations** runs the paper's models side by side, and **Learn** explains them.

Street data is © OpenStreetMap contributors. The models are built with Pyomo and solved by HiGHS,
and fleets are searched with PyVRP.
"""


def show_purpose() -> None:
    with st.container(
        horizontal=True, vertical_alignment="center", gap="xsmall", key="purpose", wrap=False
    ):
        st.markdown(
            "**stsp** finds the best route through your stops, on real streets.", width="content"
        )
        with st.popover("About", type="tertiary"):
            st.markdown(_ABOUT, width=440)
