"""The dashboard's map, widgets and state. The only importer of Streamlit."""
