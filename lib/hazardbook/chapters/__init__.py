"""What every chapter needs: its settings, its data, and the steps that they have in common."""
