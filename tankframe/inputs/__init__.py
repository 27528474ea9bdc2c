"""All that reads what people wrote: study files, units, spreadsheets, registers and plugin folders."""
