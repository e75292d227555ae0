"""Turns the mouse and the keyboard into navigation."""

import math
import time
from typing import Any

import glfw

from globe.scene.camera.moves import Pixel
from globe.scene.camera.navigator import Gesture, Navigator, Steering

_DOUBLE_CLICK_S = 0.4
_DOUBLE_CLICK_PX = 5
_SHORTEST_TAP_S = 0.08
# Rightward, onward and inward.
_STEERING_KEYS = {
    glfw.KEY_LEFT: (-1, 0, 0),
    glfw.KEY_RIGHT: (1, 0, 0),
    glfw.KEY_UP: (0, 1, 0),
    glfw.KEY_DOWN: (0, -1, 0),
    glfw.KEY_PAGE_UP: (0, 0, 1),
    glfw.KEY_PAGE_DOWN: (0, 0, -1),
}
# Typed characters, since their keys differ from one keyboard layout to the next.
_ZOOM_NOTCHES = {"+": 1, "=": 1, "-": -1, "_": -1}
_STRAIGHTENING = {"n": (True, False), "u": (False, True), "r": (True, True)}
_MODIFIER_KEYS = {
    glfw.KEY_LEFT_SHIFT: glfw.MOD_SHIFT,
    glfw.KEY_RIGHT_SHIFT: glfw.MOD_SHIFT,
    glfw.KEY_LEFT_CONTROL: glfw.MOD_CONTROL,
    glfw.KEY_RIGHT_CONTROL: glfw.MOD_CONTROL,
}


def _gesture(modifiers: int) -> Gesture:
    if modifiers & (glfw.MOD_CONTROL | glfw.MOD_SUPER):
        return Gesture.LOOK
    return Gesture.ORBIT if modifiers & glfw.MOD_SHIFT else Gesture.PAN


class Controls:
    def __init__(self, window: Any, navigator: Navigator) -> None:
        self._window, self._navigator = window, navigator
        self._cursor: Pixel = glfw.get_cursor_pos(window)  # In the window's own units.
        self._button: int | None = None
        self._last_press: tuple[int, float, Pixel] = (-1, 0.0, (0.0, 0.0))
        self._held_until_s: dict[int, float] = {}
        self._pressed_at_s: dict[int, float] = {}
        self._modifiers = 0
        self._last_zoom_key_s = 0.0
        glfw.set_mouse_button_callback(window, self._on_button)
        glfw.set_cursor_pos_callback(window, self._on_cursor)
        glfw.set_scroll_callback(window, self._on_scroll)
        glfw.set_key_callback(window, self._on_key)
        glfw.set_char_callback(window, self._on_character)

    def apply(self) -> None:
        """Once a frame. A mouse reports far more often than that, and only its last position matters."""
        now_s = time.monotonic()
        self._navigator.drag(self._pointer_px(), now_s)
        axes = [_STEERING_KEYS[key] for key in self._held_until_s]
        self._navigator.steering = Steering(_gesture(self._modifiers), *map(sum, zip(*axes, strict=True)))
        # Dropped only now, so that a tap shorter than a frame still moves the view.
        self._held_until_s = {key: until_s for key, until_s in self._held_until_s.items() if until_s > now_s}
        self._navigator.advance(now_s)

    def _pointer_px(self) -> Pixel:
        px_per_unit = glfw.get_framebuffer_size(self._window)[0] / max(glfw.get_window_size(self._window)[0], 1)
        return self._cursor[0] * px_per_unit, self._cursor[1] * px_per_unit

    def _on_cursor(self, _: Any, x: float, y: float) -> None:
        self._cursor = x, y

    def _on_button(self, _: Any, button: int, action: int, modifiers: int) -> None:
        now_s, pixel = time.monotonic(), self._pointer_px()
        if action == glfw.RELEASE and button == self._button:
            self._button = None
            self._navigator.drag(pixel, now_s)
            self._navigator.release(now_s)
        elif action == glfw.PRESS and self._button is None and button <= glfw.MOUSE_BUTTON_MIDDLE:
            last_button, last_s, last_pixel = self._last_press
            is_near = math.dist(pixel, last_pixel) <= _DOUBLE_CLICK_PX * self._navigator.viewport.pixel_ratio
            if button == last_button and now_s - last_s < _DOUBLE_CLICK_S and is_near:
                self._last_press = (-1, now_s, pixel)
                self._navigator.fly_to_pixel(pixel, inward=button != glfw.MOUSE_BUTTON_RIGHT)
            else:
                self._button, self._last_press = button, (button, now_s, pixel)
                gesture = _gesture(modifiers) if button == glfw.MOUSE_BUTTON_LEFT else Gesture.ORBIT
                self._navigator.press(gesture, pixel, now_s)

    def _on_scroll(self, _: Any, _across: float, notches: float) -> None:
        self._navigator.wheel(self._pointer_px(), notches)

    def _on_key(self, _: Any, key: int, scancode: int, action: int, modifiers: int) -> None:
        now_s, own_modifier = time.monotonic(), _MODIFIER_KEYS.get(key, 0)
        self._modifiers = modifiers & ~own_modifier if action == glfw.RELEASE else modifiers | own_modifier
        if key in _STEERING_KEYS:
            if action == glfw.PRESS:
                self._held_until_s[key], self._pressed_at_s[key] = math.inf, now_s
            elif action == glfw.RELEASE and key in self._held_until_s:
                self._held_until_s[key] = self._pressed_at_s[key] + _SHORTEST_TAP_S
        elif action == glfw.PRESS and modifiers & (glfw.MOD_CONTROL | glfw.MOD_SUPER):
            name = glfw.get_key_name(key, scancode) or ""
            if name == "q" or (key == glfw.KEY_Q and not name.isascii()):
                glfw.set_window_should_close(self._window, True)
        elif action == glfw.PRESS and key in (glfw.KEY_SPACE, glfw.KEY_ESCAPE):
            self._navigator.stop()

    def _on_character(self, _: Any, code: int) -> None:
        character = chr(code).lower()
        if character in _ZOOM_NOTCHES:
            now_s = time.monotonic()
            # A held key repeats many times a second; each repeat then counts for less.
            share, self._last_zoom_key_s = min(max((now_s - self._last_zoom_key_s) * 6, 0.15), 1), now_s
            self._navigator.wheel(self._navigator.viewport.middle_px, _ZOOM_NOTCHES[character] * share)
        elif character in _STRAIGHTENING:
            self._navigator.straighten(*_STRAIGHTENING[character])
