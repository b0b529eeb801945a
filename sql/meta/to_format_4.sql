-- One row, and no change: format 4 only adds tables, for weather, stations and alerts.
SELECT 4;
