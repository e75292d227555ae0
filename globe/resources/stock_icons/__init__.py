"""Our own look-alikes of Google's stock icons, which KML files name by address and never pack."""

from globe.resources.stock_icons.addresses import default_icon, missing_icon, stock_icon
from globe.resources.stock_icons.artwork import StockIcon

__all__ = ["StockIcon", "default_icon", "missing_icon", "stock_icon"]
