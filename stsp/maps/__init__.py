"""Maps: a scene of lines and markers, and the Folium page that draws it."""
