"""Learn: short lessons on the paper."""

import streamlit as st

from stsp.ui import layout, projector
from stsp.ui.learn.lessons import choose_lesson
from stsp.ui.navigation import require_frame

require_frame()
with projector.teaching_page():
    with layout.toolbar():
        lesson = choose_lesson()
        projector.switch()
    stage, panel = layout.stage_and_panel()
    with panel.container(key="lesson"):
        st.subheader(lesson.title)
        lesson.show(stage)
