from viewer.window.state.motion import shown_view as shown_view
