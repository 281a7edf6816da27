"""A module for each subject, holding its serializers and its views."""
