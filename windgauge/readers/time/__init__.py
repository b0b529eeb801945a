"""From dates and clock times as files spell them to UTC."""
