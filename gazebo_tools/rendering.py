"""Exits with 0 if Gazebo can render without a screen, which its lidars need.

Run it in Gazebo's environment, so that it finds the same EGL library as Gazebo does.
"""

import sys
from ctypes import CDLL, CFUNCTYPE, POINTER, byref, c_int, c_uint, c_void_p

EGL_PLATFORM_DEVICE = 0x313F
MOST_DEVICES = 16


def has_egl_device() -> bool:
    """Whether a graphics card, or Mesa's software in place of one, can be opened."""
    try:
        egl = CDLL("libEGL.so.1")
    except OSError:
        return False
    egl.eglGetProcAddress.restype = c_void_p
    egl.eglGetPlatformDisplay.restype = c_void_p
    address = egl.eglGetProcAddress(b"eglQueryDevicesEXT")
    if not address:
        return False
    query_devices = CFUNCTYPE(c_uint, c_int, POINTER(c_void_p), POINTER(c_int))(address)
    devices = (c_void_p * MOST_DEVICES)()
    count = c_int()
    query_devices(MOST_DEVICES, devices, byref(count))
    for device in devices[: count.value]:
        display = egl.eglGetPlatformDisplay(EGL_PLATFORM_DEVICE, c_void_p(device), None)
        if egl.eglInitialize(c_void_p(display), None, None):
            return True
    return False


if __name__ == "__main__":
    sys.exit(0 if has_egl_device() else 1)
