"""The dashboard: `streamlit run app.py`."""

from stsp.ui.navigation import run_dashboard

run_dashboard()
