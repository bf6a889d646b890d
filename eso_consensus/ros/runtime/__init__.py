"""The context, spinning, transport and quality of service."""
